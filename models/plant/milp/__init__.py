"""Internal: the compact model in Pyomo, solved by HiGHS."""
