"""Tables as people save them: cells, headers, numbers and dates. Nothing here knows a railway rule."""
