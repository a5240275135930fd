#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* To manage memory yourself, define both of these before this text:
 *   RIBBIT_ALLOCATE(bytes, alignment)  the address of a new block, as a uint64_t, or 0 if there is no room
 *   RIBBIT_POINTER(address)            that block, as an unsigned char pointer
 * Blocks are shared and never freed. Each is a whole number of 64-bit words. */
#ifndef RIBBIT_ALLOCATE
#if RIBBIT_NARROW_POINTERS
/* A layout has a pointer of less than 64 bits, so every address is an offset into one arena. */
#ifndef RIBBIT_ARENA_BYTES
#define RIBBIT_ARENA_BYTES (UINT64_C(1) << 26)
#endif
static inline unsigned char *ribbit_arena(void) {
  static unsigned char arena[RIBBIT_ARENA_BYTES];
  return arena;
}
static inline uint64_t ribbit_claim(uint64_t bytes, uint64_t alignment) {
  static uint64_t used = 8;
  uint64_t address = (used + alignment - 1) & ~(alignment - 1);
  if (address + bytes > RIBBIT_ARENA_BYTES) return 0;
  used = address + bytes;
  return address;
}
#define RIBBIT_ALLOCATE(bytes, alignment) ribbit_claim(bytes, alignment)
#define RIBBIT_POINTER(address) (ribbit_arena() + (address))
#else
#define RIBBIT_ALLOCATE(bytes, alignment) \
  ((uint64_t)(uintptr_t)aligned_alloc((alignment), ((bytes) + (alignment) - 1) / (alignment) * (alignment)))
#define RIBBIT_POINTER(address) ((unsigned char *)(uintptr_t)(address))
#endif
#endif

/* One word may be a pointer or a number, by its tag. The empty asm keeps the optimiser from taking the number for an
 * address on a path that no run takes. */
static inline unsigned char *ribbit_block(uint64_t address) {
  unsigned char *block = RIBBIT_POINTER(address);
#ifdef __GNUC__
  __asm__("" : "+r"(block));
#endif
  return block;
}

static inline uint64_t ribbit_store(const uint64_t *words, size_t count, size_t alignment, uint64_t highest) {
  uint64_t address = RIBBIT_ALLOCATE(8 * count, alignment);
  if (address == 0 || address > highest) abort();
  memcpy(ribbit_block(address), words, 8 * count);
  return address;
}

static inline uint64_t ribbit_load(uint64_t address, uint64_t index) {
  uint64_t word;
  memcpy(&word, ribbit_block(address) + 8 * index, 8);
  return word;
}

static inline uint64_t ribbit_equal(uint64_t a, uint64_t b) { return a == b; }

static inline uint64_t ribbit_less(uint64_t a, uint64_t b) { return (int64_t)a < (int64_t)b; }
