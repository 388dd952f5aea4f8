// The C face of one Verilated core; instance.rs is its other half. pins.h and design.h are made for
// each design.
#include <atomic>
#include <cstring>
#include <stdexcept>
#include <string>

#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif
#include "Vcore.h"
#include "Vcore__Syms.h"
#include "pins.h"
#if HAS_COVERAGE
#include "verilated_cov.cpp"
#endif

// A Verilog loop that never ends would hang the process, so each turn of every loop is counted.
static thread_local uint32_t turns;
#if HAS_LOOPS
static bool count_turn() {
    if (++turns > 10000000) throw std::runtime_error("a loop in it never ends");
    return true;
}
#define while(...) while ((__VA_ARGS__) && count_turn())
#endif
#include "design.h"
#undef while

namespace {

#if VM_TRACE
struct TextSink final : VerilatedVcdFile {
    std::string text;
    bool open(const std::string&) override { return true; }
    void close() override {}
    ssize_t write(const char* bytes, ssize_t length) override {
        text.append(bytes, length);
        return length;
    }
};
#endif

struct Context {
    VerilatedContext context;
    Context() {
        context.threads(1);
        context.traceEverOn(VM_TRACE);
    }
};

struct Instance : Context {
    Vcore core{&context};
    uint64_t inputs[INPUT_WORDS] = {};
    uint32_t clocks = ~0u;  // No levels look like this, so the first edge begins with an evaluation.
    std::string text;
#if VM_TRACE
    TextSink sink;
    VerilatedVcdC vcd{&sink};
    uint64_t dumps = 0;
#endif

    void evaluate(uint32_t levels) {
        const bool is_first = clocks == ~0u;
        clocks = levels;
        set_clocks(core, levels);
        // Around the logic, Verilator initializes, takes locks and empties queues of messages. That is
        // a tenth of the time, and once begun only tasks and waves have any use for it.
        if (HAS_TASKS || VM_TRACE || is_first) core.eval_step();
        else Vcore___024root___eval(core.rootp);
    }
};

}  // namespace

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT void* headstack_new(const char* plusarg) {
    try {
        Instance* self = new Instance;
        self->context.commandArgs(1, &plusarg);
#if VM_TRACE
        self->core.trace(&self->vcd, 99);
        self->vcd.open("memory");
#endif
        return self;
    } catch (const std::exception&) {
        return nullptr;
    }
}

EXPORT void headstack_delete(void* instance) {
    Instance* self = static_cast<Instance*>(instance);
    Verilated::threadContextp(&self->context);
    turns = 0;
#if HAS_COVERAGE
    static std::atomic<uint64_t> files;
    const std::string plusarg = self->context.commandArgsPlusMatch("coverage=");
    try {
        if (!plusarg.empty()) {
            const std::string folder = plusarg.substr(plusarg.find('=') + 1);
            self->context.coveragep()->write(folder + "/" + std::to_string(files++) + ".dat");
        }
    } catch (const std::exception& error) {
        fprintf(stderr, "%s\n", error.what());
    }
#endif
    delete self;
}

// Settles the inputs with the clocks at `before`, moves the clocks to `after`, and reads the outputs.
// Returns null, or why the design halted.
EXPORT const char* headstack_edge(void* instance, const uint64_t* inputs, uint32_t before,
                                  uint32_t after, uint64_t* outputs) {
    Instance& self = *static_cast<Instance*>(instance);
    try {
        if (HAS_LOOPS) turns = 0;
        // System tasks find their context through the thread, which may run several instances.
        if (HAS_TASKS || VM_TRACE) Verilated::threadContextp(&self.context);
        // A word at a time, as they were just stored: a wider load would wait for the stores.
        uint64_t changed = 0;
        for (int n = 0; n < INPUT_WORDS; ++n) {
            const uint64_t word = static_cast<const volatile uint64_t*>(inputs)[n];
            changed |= self.inputs[n] ^ word;
            self.inputs[n] = word;
        }
        if (changed) set_inputs(self.core, inputs);
        if (changed || before != self.clocks) self.evaluate(before);
        if (after != before) self.evaluate(after);
        get_outputs(self.core, outputs);
        return nullptr;
    } catch (const std::exception& error) {
        self.text = error.what();
        return self.text.c_str();
    }
}

// The VCD text since the last call: first the header, then each time the changes. Empty if the
// design was built without tracing.
EXPORT const char* headstack_take_vcd(void* instance) {
    Instance& self = *static_cast<Instance*>(instance);
    self.text.clear();
#if VM_TRACE
    if (self.dumps++) self.vcd.dump(self.dumps);
    self.vcd.flush();
    self.text.swap(self.sink.text);
#endif
    return self.text.c_str();
}
