"""The method of stress characteristics, for soil with weight, surcharge, friction and cohesion.

Each lane holds one wall, and the walls of a pack build their nets together, a line at a time.
Nets differ in size and in shape, so a loop takes a mask, ``live``, of the lanes that it is to
compute. What it gives in the other lanes means nothing.

Lengths are over H, and stresses over gamma H. A place is x + i z, with x along the ground from the
crest and z normal to it, downward. Active soil is passive soil with negated strengths.

The method is Sokolovskii's, with stress discontinuities: see docs/methods/characteristics.md. Each
module builds on those before it: soil, slots, nodes, crest, front, lines, rows, net, fields,
characteristics.
"""
