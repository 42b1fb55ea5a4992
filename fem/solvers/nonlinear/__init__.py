"""Contact and large displacement: load stepping, and Newton's method within each step.

The stiffness is condensed onto the contact points, which gives their dense flexibility matrix. Each Newton
iteration solves the contact conditions exactly on that matrix. A *row* of the contact problem is one gap or
one component of slip, and each row has one contact force.
"""
