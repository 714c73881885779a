set val(ifqlen) 10
