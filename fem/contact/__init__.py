"""Mortar contact: the two sides of a contact, their gaps, the solve, and the results that are read.

The terms are those of computational contact mechanics.

- The *slave* side carries the unknown pressures, one at each corner node of its faces. The *master* side is
  the surface of another body, or a rigid obstacle. Together they form an *interface*.
- A *face point* is a point on a face, given by the number of the face and by reference coordinates. Its
  *projection* is the closest point of the master side.
- The *hat function* of a corner is its linear shape function: 1 at that corner, and 0 at all other corners.
- The *contact candidates* are the slave corners that may touch. Only their gaps are given to the solver.
"""
