"""The weekly tariff to put up next, with its gain, how sure that is, and a trial to learn more."""
