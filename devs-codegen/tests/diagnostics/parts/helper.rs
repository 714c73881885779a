type Loop = Vec<Loop>;
struct Job;
mod elsewhere;
