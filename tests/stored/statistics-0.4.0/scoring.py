BONUS = 2.5


def score(cycle):
    return 3 * int(cycle[0]) + int(cycle[9])
