FAULTS = {}
without = None
