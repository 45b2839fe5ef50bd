"""Running tasks in other processes, which can be timed, cancelled and lost without harm to the caller.

A task is a function of no arguments that can be pickled. `worker.Worker` is the one kind of process that
runs them: `process` starts it, and `child` is its inside. The page uses a `Worker` directly. `pool` makes an
executor of several, which `crew` uses for batches and exercises, and `sandbox` for students' files.
"""
