"""Small changes to a plan that would help one piece of cargo. The checker passes and prices every one."""
