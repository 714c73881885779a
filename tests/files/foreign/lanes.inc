#include(lanes.inc)
#BeginMacro(lanes)
link : arrive in@left
link : arrive IN@right
link : out@left done
link : out@right done
#EndMacro
