from mga.plugin import hookimpl, operator


@operator("swap-ends")
def swap_ends(genome):
    genome.ports[0], genome.ports[-1] = genome.ports[-1], genome.ports[0]


@hookimpl
def mga_operators():
    return [swap_ends]
