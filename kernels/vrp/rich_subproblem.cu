// Builds the subproblems of a rich fleet, whatever its rules.

#define RULES 0xff

#include "subproblem.cu"
