% A toll gate with two lanes
#include(Lanes.inc)

[TOP]
components : plaza  sign@Sign   % the plaza is coupled
in : car
out : paid
Out : Full
Link : CAR arrive@Plaza
link : done@plaza PAID
LINK : done@PLAZA count@sign
link : full@SIGN full
link : car paid

[Plaza]
components : left@Booth
components : right@booth
out : arrive done
#Macro(lanes)
link : Out@left done

[left]
service : 00:00:02:500
fares : 1 2
fares : 3.5

[RIGHT]
Service : 00:01:00:000
fares : 1 2
        3.5
kind : cash only

[spare]
service : 00:00:01:000
