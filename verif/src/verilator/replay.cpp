
// Follows shim.cpp: the bare loop against which the bench's speed is measured. Each edge of the
// stimulus is a word of clock levels, before and after, and then the inputs. Nothing is compared,
// and the outputs are read only at the end. Returns false if the design halted.
EXPORT bool headstack_replay(void* instance, const uint64_t* stimulus, size_t words,
                             uint64_t* outputs) {
    Instance& self = *static_cast<Instance*>(instance);
    const uint64_t* held = self.inputs;
    const auto evaluate = [&](uint32_t levels) {
        set_clocks(self.core, self.clocks = levels);
        self.core.eval();
    };
    try {
        for (const uint64_t* edge = stimulus; edge + INPUT_WORDS < stimulus + words;
             edge += 1 + INPUT_WORDS) {
            if (HAS_LOOPS) turns = 0;
            const uint32_t before = uint32_t(edge[0]), after = uint32_t(edge[0] >> 32);
            const bool changed = std::memcmp(held, edge + 1, sizeof self.inputs) != 0;
            if (changed) set_inputs(self.core, held = edge + 1);
            if (changed || before != self.clocks) evaluate(before);
            if (after != before) evaluate(after);
        }
    } catch (const std::exception&) {
        return false;
    }
    get_outputs(self.core, outputs);
    return true;
}
