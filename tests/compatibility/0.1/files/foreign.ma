[top]
components : queue@Queue
in : in
out : out
Link : in in@queue
Link : out@queue out
