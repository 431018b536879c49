g3 1 1 0	# a disjunction, a piecewise-linear objective and a complementarity
 2 1 1 0 0 1
 0 1 1 0 0 0
 0 0
 0 1 0
 0 0 0 1
 0 0 0 0 0
 1 0
 0 0
 0 0 0 0 0
S0 1 priority
0 3
C0
n-1
L0
o20
o23
v0
n1
o28
v0
n5
O0 0
o64
2
n-1
n2.5
n1
v0
x1
0 0.5
r
5 1 1
b
2 0
0 -9 9
J0 1
1 1
