#include <math.h>
#include <stdlib.h>

#include "devs.h"

struct Peak {
    double window, highest;
};

Peak *Peak_create(const Peak_parameters *parameters, devs_context *cx) {
    if (!(parameters->window > 0)) {
        devs_fail(cx, "the window must be above 0");
        return NULL;
    }
    Peak *self = malloc(sizeof *self);
    if (self) *self = (Peak){parameters->window, -INFINITY};
    return self;
}

double Peak_start(Peak *self, devs_context *cx) { return INFINITY; }

void Peak_output(const Peak *self, devs_context *cx) { Peak_send_highest(cx, self->highest); }

double Peak_internal(Peak *self, devs_context *cx) {
    self->highest = -INFINITY;
    return INFINITY;
}

double Peak_external(Peak *self, const Peak_inputs *inputs, devs_context *cx) {
    double next = self->highest == -INFINITY ? self->window : DEVS_KEEP;
    for (size_t i = 0; i < inputs->in.length; i++) {
        if (inputs->in.items[i] > self->highest) self->highest = inputs->in.items[i];
    }
    return next;
}

void Peak_destroy(Peak *self) { free(self); }
