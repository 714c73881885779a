fn rate(job: Job) -> u64 {
    job.id + 100
}
