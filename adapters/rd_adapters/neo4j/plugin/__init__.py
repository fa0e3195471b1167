"""The Python half of the plug-in, whose procedures `rd.*` run inside a Neo4j server.

The *jar*, from `plugin/` in the repository, starts a *worker*: this package, in a process of its own. The worker checks
a call's *config* and runs the connector's own code. Only the way to the database differs: each statement goes through
a *pipe* to the jar, which runs it in the caller's transaction.

    command, building       `rd-connect plugin FOLDER`: compile the jar, and put it in place
    rehearsal               compile the kernels too, so that no query waits for that
    worker, procedures      the process, and what each procedure does
    budget                  the memory that a call may take beside the server
    config, wording         a config as options, and messages in the config's own keys
    caller, fetching        the caller's transaction as a `Database`, and the bulk read
    pipe                    the messages that carry both
"""
