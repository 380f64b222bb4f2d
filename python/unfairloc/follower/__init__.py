"""The Follower's response, in the core and in HiGHS."""
