g3 1 1 0	# the greatest x + 2 n with x^2 + n^2 <= 10, for a whole n
 2 1 1 0 0	# variables, constraints, objectives, ranges, equations
 1 0
 0 0
 2 0 0
 0 0 0 1
 0 0 0 1 0
 2 2
 0 0
 0 1 0 0 0
V2 0 0
o5
v0
n2
C0
o0
v2
o5
v1
n2
O0 1
n0
r
1 10
b
0 -4.5 4.5
2 0
k1
1
J0 2
0 0
1 0
G0 2
0 1
1 2
