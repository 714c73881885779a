#include <stdlib.h>

#include "shared/words.h"

struct Mirror {
    size_t fault, knocks;
    char greeting[16], words[256];
    double dice;
};

Mirror *Mirror_create(const Mirror_parameters *parameters, devs_context *cx) {
    if (parameters->fault == 1) return NULL;
    Mirror *self = calloc(1, sizeof *self);
    self->fault = parameters->fault;
    snprintf(self->greeting, sizeof self->greeting, "%s", parameters->greeting.bytes);
    self->dice = devs_uniform(cx, 2, 3);
    return self;
}

double Mirror_start(Mirror *self, devs_context *cx) { return self->fault == 2 ? -1 : DEVS_NEVER; }

double Mirror_external(Mirror *self, const Mirror_inputs *inputs, devs_context *cx) {
    if (self->fault == 3) Mirror_send_knocked(cx);
    self->knocks += inputs->knock.length;
    if (inputs->in.length == 0) return DEVS_KEEP;
    describe(self->words, sizeof self->words, self->greeting, &inputs->in.items[inputs->in.length - 1]);
    return cx->elapsed;
}

void Mirror_output(const Mirror *self, devs_context *cx) {
    const Tree leaves[] = {{.tag = 2}, {.tag = 3}};
    const Option_String texts[] = {{true, devs_text_of("a")}, {false}};
    All all = {-1, cx->now, true, 0x20ac, devs_text_of("é"), Mode_int, {true, {9, 0.5f}},
               {{{{1, 2, 3}}, {{4, 5, 6}}}}, {texts, 2}, {1, {leaves, 2}}, UINT64_MAX};
    if (self->fault == 4) all.mode = 2;
    if (self->fault == 5) all.text = devs_text_of("\xff");
    if (self->fault == 6) all.tree.below.items = NULL;
    Mirror_send_words(cx, devs_text_of(self->words));
    Mirror_send_out(cx, all);
    Mirror_send_dice(cx, self->dice);
    for (size_t knock = 0; knock < self->knocks; knock++) Mirror_send_knocked(cx);
}

double Mirror_internal(Mirror *self, devs_context *cx) { return DEVS_NEVER; }

void Mirror_destroy(Mirror *self) { free(self); }

struct Müßig {
    char nothing;
};

Müßig *Müßig_create(const Müßig_parameters *parameters, devs_context *cx) { return malloc(sizeof(Müßig)); }
double Müßig_start(Müßig *self, devs_context *cx) { return 1; }
double Müßig_internal(Müßig *self, devs_context *cx) { return DEVS_KEEP; }
void Müßig_destroy(Müßig *self) { free(self); }

struct Patient {
    uint8_t timeouts;
};

Patient *Patient_create(const Patient_parameters *parameters, devs_context *cx) { return calloc(1, sizeof(Patient)); }
double Patient_start(Patient *self, devs_context *cx) { return 1.5; }
void Patient_output(const Patient *self, devs_context *cx) { Patient_send_timeouts(cx, self->timeouts); }
double Patient_internal(Patient *self, devs_context *cx) { return ++self->timeouts; }
double Patient_external(Patient *self, const Patient_inputs *inputs, devs_context *cx) { return 0.5; }
void Patient_destroy(Patient *self) { free(self); }
