// A bind that a macro spells is honoured, or else an error.
// new: --top host => refuted
// new: --top host -D STRAY => error "bind"
// old: --top host => error "bind"
`define WATCH(target, name) bind target watcher name(.a(a));
module watcher(input a);
  always @* assert (a);
endmodule
module host(input a);
endmodule
module spare(input a);
endmodule
`WATCH(host, first)
`ifdef STRAY
`WATCH(spare, second)
`endif
