"""Many plans side by side: scenarios, their comparison, and the batches that solve them."""
