"""The paper's mixed-integer problems, solved by HiGHS and confirmed in integers."""
