#include <stdexcept>
#include <string>
#include <vector>

#include "devs.h"

class Watchman {
    double limit, reaction;
    std::vector<double> excesses;

public:
    Watchman(const Watchman_parameters &parameters, devs_context *)
        : limit(parameters.limit), reaction(parameters.reaction) {}

    double start(devs_context *) { return DEVS_NEVER; }

    double external(const Watchman_inputs &inputs, devs_context *) {
        bool was_calm = excesses.empty();
        for (double level : inputs.level) {
            if (level < 0) throw std::domain_error("a level cannot be negative");
            if (level > limit) excesses.push_back(level);
        }
        return was_calm && !excesses.empty() ? reaction : DEVS_KEEP;
    }

    void output(devs_context *cx) const {
        std::string text = std::to_string(excesses.size()) + " above the limit";
        Severity severity = excesses.size() > 1 ? Severity_Grave : Severity_Mild;
        Watchman_send_alarm(cx, {severity, devs_text_of(text.c_str()), {excesses.data(), excesses.size()}});
    }

    double internal(devs_context *) {
        excesses.clear();
        return DEVS_NEVER;
    }
};
