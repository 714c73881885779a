#include <stdlib.h>

#include "devs.h"

struct Doubler {
    double wait, value;
};

Doubler *Doubler_create(const Doubler_parameters *parameters, devs_context *cx) {
    Doubler *self = malloc(sizeof *self);
    if (!self) devs_fail(cx, "there is no memory");
    else *self = (Doubler){parameters->wait, 0};
    return self;
}

double Doubler_start(Doubler *self, devs_context *cx) { return DEVS_NEVER; }

void Doubler_output(const Doubler *self, devs_context *cx) { Doubler_send_out(cx, 2 * self->value); }

double Doubler_internal(Doubler *self, devs_context *cx) { return DEVS_NEVER; }

double Doubler_external(Doubler *self, const Doubler_inputs *inputs, devs_context *cx) {
    if (inputs->in.length == 0 || cx->elapsed > cx->now) return DEVS_KEEP;
    self->value = inputs->in.items[0];
    return self->wait;
}

void Doubler_destroy(Doubler *self) { free(self); }
