// The requester and the grant chains, against an arbiter that may do anything.

`include "vme_bus.sv"

wire request = vme_br_o[LEVEL], grant = vme_bgin[LEVEL], passes = vme_bgout[LEVEL];

always @(posedge clock) if (has_past) begin
    leaves_other_levels_alone: assert (!((vme_br_o | vme_bgout ^ vme_bgin) & ~(1 << LEVEL)));
    if ($rose(vme_bbsy)) takes_only_a_grant_that_it_asked_for: assert ($past(request) && $past(grant, 3));
    if (passes) begin
        passes_only_a_grant_that_it_has: assert ($past(grant, 3));
        never_passes_one_that_it_wants: assert (!request && !vme_bbsy);
    end
    if (!$past(resetting)) begin
        if ($fell(request)) never_withdraws_a_request: assert (vme_bbsy);
        if ($fell(vme_bbsy)) begin
            holds_bbsy_until_the_grant_ends: assert (!$past(grant, 3));
            holds_bbsy_for_90_ns: assert ($past(vme_bbsy, 6) && !$past(request, 6));
        end
    end
    drives_the_bus_only_with_bbsy: assert (vme_bbsy || !vme_master_oe);

    takes_and_releases: cover ($fell(vme_bbsy) && !$past(resetting));
    passes_a_grant: cover (passes);
end
