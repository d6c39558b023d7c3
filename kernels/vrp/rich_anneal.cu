// The search for a rich fleet. It has all rules, unless the host defines fewer.

#ifndef RULES
#define RULES 0xff
#endif

#include "anneal.cu"
