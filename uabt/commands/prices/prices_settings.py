"""The settings of ``prices``."""

from typing import ClassVar

from uabt.commands.settings.source_settings import PeriodSettings


class PricesSettings(PeriodSettings):
    command: ClassVar[str] = "prices"
