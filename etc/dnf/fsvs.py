"""A plugin for dnf 4 that saves before and after each transaction. See "fsvs help autosave"."""
import logging
import os
import subprocess

import dnf

logger = logging.getLogger("dnf.plugin")


class Fsvs(dnf.Plugin):
    name = "fsvs"

    def _autosave(self, moment):
        environment = dict(os.environ)
        environment["PATH"] = environment.get("PATH", os.defpath) + ":/usr/local/bin"
        if self.base.conf.installroot != "/":
            environment["FSVS_SOFTROOT"] = self.base.conf.installroot
        try:
            subprocess.call(
                ["fsvs", "autosave", moment, "dnf"], stdin=subprocess.DEVNULL, env=environment
            )
        except OSError as error:
            logger.warning("cannot run fsvs: %s", error)

    def pre_transaction(self):
        self._autosave("before")

    def transaction(self):
        self._autosave("after")
