"""Integer programs in HiGHS, with every answer checked in integers."""
