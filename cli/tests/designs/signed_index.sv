// Yosys would let a narrow negative index reach a word. A wide one is out of range, and gives an x.
// --top widened --never wide => refuted
// --top widened --never 'wrapped || short' => proved "\"warnings\":[]"
// --top by_name --never set => error "negative index"
// --top by_alias --never set => error "negative index"
// --top by_cast --never set => error "negative index"
// --top by_sum --never set => error "negative index"
// --top by_choice --never set => proved "negative index"
module widened(input signed [1:0] i, output wide, wrapped, short);
  reg [7:0] words [0:3], pair [0:1];
  initial begin words[0] = 0; words[1] = 0; words[2] = 0; words[3] = 0; pair[0] = 0; pair[1] = 0; end
  assign wide = words[i + 0] != 0, wrapped = words[$unsigned(i)] != 0, short = i >= 0 && pair[i] != 0;
endmodule
`define ZEROS initial begin words[0] = 0; words[1] = 0; words[2] = 0; words[3] = 0; end
module by_name(input signed [1:0] i, output set);
  reg [7:0] words [0:3];
  `ZEROS
  assign set = words[i] != 0;
endmodule
module by_alias(input [1:0] raw, output set);
  typedef logic signed [1:0] offset;
  offset i;
  assign i = raw;
  reg [7:0] words [0:3];
  `ZEROS
  assign set = words[i] != 0;
endmodule
module by_cast(input [1:0] i, output set);
  reg [7:0] words [0:3];
  `ZEROS
  assign set = words[$signed(i)] != 0;
endmodule
module by_sum(input signed [1:0] i, j, output set);
  reg [7:0] words [0:3];
  `ZEROS
  assign set = words[i + (j - 2'sd1)] != 0;
endmodule
module by_choice(input signed [1:0] i, j, input c, output set);
  reg [7:0] words [0:3];
  `ZEROS
  assign set = words[c ? i : j] != 0;
endmodule
