include!("common/models.rs");

#[derive(Control)]
struct Detour {
    #[devs(to = "server.note")]
    notes: Target<String>,
}

#[rules]
impl Detour {
    #[message(from = "source.out")]
    fn divert(&mut self, job: &mut Transit<u64>, _: &mut Steering) {
        job.redirect(&self.notes);
    }
}
