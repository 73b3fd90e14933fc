"""A broker's export, read as the shares that an account holds."""
