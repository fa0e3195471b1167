"""What an adapter may use of the core, beside the public names. Each module only lists names.

    toolkit            options, and words for messages
    toolkit.commands   flags and progress, for a Click command
    toolkit.reading    what a source's rows are handed over in, and the checks on their values
    toolkit.fitting    `fit_source`, and `Held` for an adapter that must look at the graph before its fit
    toolkit.links      the lists of links and of nodes
    toolkit.writing    a result as plain rows, and files that appear whole

The first two import nothing heavy, so that `--help` stays instant.
"""

from rd_connect.base.errors import option, plural
from rd_connect.base.options import Fitting, Reading, check_choice, check_whole, declared, parse

__all__ = ["Fitting", "Reading", "check_choice", "check_whole", "declared", "option", "parse", "plural"]
