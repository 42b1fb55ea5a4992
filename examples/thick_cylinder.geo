// The wall of a tube in the (r, z) plane. a and b, its radii, come from the case file.
DefineConstant[a = 20, b = 40];

SetFactory("OpenCASCADE");
Rectangle(1) = {a, 0, 0, b - a, 10};

Physical Surface("wall") = {1};
Physical Curve("bottom") = {1};
Physical Curve("bore") = {4};
