include!("common/models.rs");

kinds! { enum Model { atomic: Source, Server; messages: u64, String; } }

fn wire(request: &mut Request<Model>, source: Handle<Source>, server: Handle<Server>) {
    request.couple(source.port(Source::OUT), server.port(Server::NOTE));
    request.couple(source.port(Source::OUT), server.port(Server::DONE));
}
