"""The settings of ``signal``."""

from typing import ClassVar

from uabt.commands.settings.basket_settings import BasketSettings, StrategySettings
from uabt.commands.settings.fields import setting
from uabt.commands.settings.spellings import Holdings
from uabt.commands.settings.terms_settings import Accepted, accept_setting


class SignalSettings(StrategySettings, BasketSettings):
    command: ClassVar[str] = "signal"

    holdings: Holdings = setting({}, "LIST", "The shares that you hold now, as in PEP=100,KO=-250.")
    strict: bool = setting(False, "", "Exit 3 with no order if the last prices are unfit.")
    accept: Accepted = accept_setting()
