//! `ring.xml`, written with the macros.

use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Node {
    input: Input<u64>,
    out: Output<u64>,
    sent: u64,
    sum: u64,
}

impl Behavior for Node {
    fn start(&mut self, cx: &Context) -> Next {
        Next::after(cx.rng().exponential(1.0))
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.sent);
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.sent += 1;
        self.start(cx)
    }

    fn external(&mut self, _: &Context) -> Next {
        self.sum += self.input.drain().sum::<u64>();
        Next::KEEP
    }
}

#[coupled(for i in 0..self.n { node[i].out -> node[(i + 1) % self.n].input })]
#[devs(configure)]
struct Ring {
    #[devs(param, default = 1000)]
    n: usize,
    node: Vec<Node>,
}

impl Configure for Ring {
    fn configure(&mut self, _: &Context) {
        self.node.resize_with(self.n, Node::default);
    }
}

kinds! { enum Model { atomic: Node; coupled: Ring; messages: u64; } }

fn main() -> std::process::ExitCode {
    devs_runner::main(|| Setup::<Model>::new(Ring::default()).until(5000.0))
}
