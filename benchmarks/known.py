"""The best known lengths of instances beyond TSPLIB."""

# By A. Rohe (VLSI), W. Cook (national), R. Bosch (Mona Lisa), and S. Hougardy and X. Zhong (Tnm).
_TSP = {
    "xqe3891": 11995,
    "ja9847": 491924,
    "xmc10150": 28387,
    "sw24978": 855597,
    "bbz25234": 69335,
    "Tnm30001": 566973296,
    "mona-lisa100K": 5757084,
    "sra104815": 251342,
}
PERCENTAGES = 1, 15, 30, 60  # of pairs of nodes with a precedence
# SOPLIB is by Montemanni, Smith and Gambardella. The best known lengths, for those percentages:
SOPLIB = {
    "R.200.100": (61, 1792, 4216, 71749),
    "R.200.1000": (1404, 20481, 41196, 71556),
    "R.400.100": (13, 3879, 8165, 15228),
    "R.400.1000": (1343, 38963, 85128, 140816),
    "R.600.100": (1, 5469, 12465, 23293),
    "R.600.1000": (1337, 54994, 126798, 214608),
}

BEST_KNOWN = _TSP | {
    f"{family}.{percentage}": length
    for family, lengths in SOPLIB.items()
    for percentage, length in zip(PERCENTAGES, lengths, strict=True)
}
