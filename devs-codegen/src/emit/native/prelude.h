/* The data types and the models of a simulation, for its C and C++. */

#ifndef DEVS_H
#define DEVS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
#include <exception>
#endif

/* A transition returns the time until the next timeout, or one of these. */
#define DEVS_NEVER HUGE_VAL   /* passive until input arrives */
#define DEVS_KEEP (-HUGE_VAL) /* the schedule stays as it was */

/* It is valid during one call, as is all else that a model is shown. */
typedef struct devs_context {
    double now;
    double elapsed;
    /* The rest serves the functions below. */
    void *host;
    void (*send)(void *host, uint32_t port, const void *value);
    double (*draw)(void *host, uint32_t distribution, double first, double second);
    void (*fail)(void *host, const char *cause);
} devs_context;

/* Stops the run with this error, once the model's function has returned. */
static inline void devs_fail(devs_context *cx, const char *cause) { cx->fail(cx->host, cause); }

/* The model's own random stream. */
static inline double devs_uniform(devs_context *cx, double a, double b) { return cx->draw(cx->host, 0, a, b); }
static inline double devs_exponential(devs_context *cx, double mean) { return cx->draw(cx->host, 1, mean, 0); }
static inline double devs_normal(devs_context *cx, double mean, double sd) { return cx->draw(cx->host, 2, mean, sd); }
static inline bool devs_chance(devs_context *cx, double p) { return cx->draw(cx->host, 3, p, 0) != 0; }

/* UTF-8. In a text that a model is shown, a zero follows the last byte. */
typedef struct devs_text {
    const char *bytes;
    size_t length;
} devs_text;

static inline devs_text devs_text_of(const char *bytes) {
    devs_text text = {bytes, strlen(bytes)};
    return text;
}

/* How many messages have come to a port that has no type. */
typedef struct devs_signals {
    size_t length;
} devs_signals;

#ifdef __cplusplus
/* `end` is a template, since the item may not be complete yet. */
#define DEVS_RANGE(item) \
    const item *begin() const { return items; } \
    template <class T = item> const T *end() const { return static_cast<const T *>(items) + length; }
#else
#define DEVS_RANGE(item)
#endif

/* For the generated glue. */
typedef struct devs_list {
    const void *items;
    size_t length;
} devs_list;

typedef struct devs_functions {
    void *(*create)(const devs_list *parameters, devs_context *cx);
    double (*start)(void *self, devs_context *cx);
    void (*output)(void *self, devs_context *cx);
    double (*internal)(void *self, devs_context *cx);
    double (*external)(void *self, const devs_list *bags, devs_context *cx);
    void (*destroy)(void *self);
} devs_functions;

#ifdef __cplusplus
/* No exception may reach Rust. */
template <class Call> auto devs_guard(devs_context *cx, Call call) noexcept -> decltype(call()) {
    try {
        return call();
    } catch (const std::exception &error) {
        if (cx) devs_fail(cx, error.what());
    } catch (...) {
        if (cx) devs_fail(cx, "it has thrown something that is not a std::exception");
    }
    return decltype(call())();
}
#endif
