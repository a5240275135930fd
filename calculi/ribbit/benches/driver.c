/* Times the compiled functions against the direct ones. Each is in a file of its own, so neither is inlined. */
#include <stdint.h>
#include <stdio.h>
#include <time.h>

typedef uint8_t Function(uint32_t);
Function rbt_get_dest, rbt_is_compressible, direct_get_dest, direct_is_compressible;

enum { WORDS = 1 << 18, ROUNDS = 200 };
static uint32_t words[WORDS];

static uint32_t random_bits(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(state >> 32);
}

/* Any valid instruction. In a third of them rs1 is rd. */
static uint32_t instruction(void) {
  static const uint32_t constant_bits[] = {0xfe00707f, 0x707f, 0x7f, 0x707f}, constants[] = {0x33, 0x13, 0x6f, 0x2023};
  uint32_t kind = random_bits() % 4, word = (random_bits() & ~constant_bits[kind]) | constants[kind];
  return random_bits() % 3 ? word : (word & ~0xf8000u) | ((word & 0xf80) << 8);
}

/* Each function has a loop of its own. Where two share an indirect call, the branch predictor favours one. */
#define LOOP(function) \
  __attribute__((noipa)) static void loop_##function(void) { \
    for (int i = 0; i < WORDS; i++) function(words[i]); \
  }
LOOP(rbt_get_dest)
LOOP(rbt_is_compressible)
LOOP(direct_get_dest)
LOOP(direct_is_compressible)

typedef void Loop(void);

static double nanoseconds(Loop *loop) {
  struct timespec start, end;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
  loop();
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
  return ((end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec)) / WORDS;
}

static int compare(const char *name, Function *compiled, Function *direct, Loop *loops[2]) {
  double best[2] = {1e9, 1e9};
  for (int i = 0; i < WORDS; i++)
    if (compiled(words[i]) != direct(words[i])) return fprintf(stderr, "%s differs on %#x\n", name, words[i]);
  for (int round = 0; round < 2 * ROUNDS; round++) {
    double time = nanoseconds(loops[round % 2]);
    if (time < best[round % 2]) best[round % 2] = time;
  }
  printf("%s %f %f\n", name, best[0], best[1]);
  return 0;
}

#define COMPARE(name) compare(#name, rbt_##name, direct_##name, (Loop *[]){loop_rbt_##name, loop_direct_##name})

int main(void) {
  for (int i = 0; i < WORDS; i++) words[i] = instruction();
  return COMPARE(get_dest) || COMPARE(is_compressible);
}
