// A function, a task or a macro may hide the read or the assignment that a cut would miss.
// --cut by_function --never wrong => error "does not reach"
// --cut by_task --never wrong => error "does not reach"
// --cut by_reader --never wrong => error "does not reach"
// --cut by_writer --never wrong => error "does not reach"
// --cut alone --never 'alone && key != 9' => refuted
`define READ by_reader
`define SET(name) name = key == 9;
module hidden_cut(input [3:0] key, output wrong);
  reg by_function, by_task, by_reader, by_writer, alone, a, b, c, d;
  function peek(input other); peek = by_function && other; endfunction
  function is_nine(input [3:0] value); reg alone; begin alone = value == 9; is_nine = alone; end endfunction
  task compare(input [3:0] value, output same); same = value == 9; endtask
  always @* begin by_function = key == 9; a = peek(1); end
  always @* begin compare(key, by_task); b = by_task; end
  always @* begin by_reader = key == 9; c = `READ; end
  always @* begin `SET(by_writer) d = by_writer; end
  always @* alone = is_nine(key);
  assign wrong = (a || b || c || d) && key != 9;
endmodule
