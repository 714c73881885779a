#include <stdlib.h>

#include "devs.h"

struct Smoother {
    double weight, period, level;
};

Smoother *Smoother_create(const Smoother_parameters *parameters, devs_context *cx) {
    if (!(parameters->weight > 0 && parameters->weight <= 1)) {
        devs_fail(cx, "the weight must be above 0, and at most 1");
        return NULL;
    }
    Smoother *self = malloc(sizeof *self);
    if (self) *self = (Smoother){parameters->weight, parameters->period, 0};
    return self;
}

double Smoother_start(Smoother *self, devs_context *cx) { return self->period; }

void Smoother_output(const Smoother *self, devs_context *cx) { Smoother_send_level(cx, self->level); }

double Smoother_internal(Smoother *self, devs_context *cx) { return self->period; }

double Smoother_external(Smoother *self, const Smoother_inputs *inputs, devs_context *cx) {
    for (size_t i = 0; i < inputs->in.length; i++) {
        self->level += self->weight * (inputs->in.items[i].value - self->level);
    }
    return DEVS_KEEP;
}

void Smoother_destroy(Smoother *self) { free(self); }
