/* Sends messages through the encoder, a noisy channel and the decoder, all but the channel in
 * hardware. Each word has three inverted bits and an erasure, which the Golay code always corrects. */
#include "golay_driver.h"

#define DECODER ((volatile uint32_t *)0x10000000)
#define CONSOLE (*(volatile uint32_t *)0x20000000)
#define WORDS 8

static void print(const char *text)
{
    while (*text)
        CONSOLE = (uint32_t)*text++;
}

static uint32_t random_bits(void)
{
    static uint32_t state = 2463534242u;

    state ^= state << 13;
    state ^= state >> 17;
    return state ^= state << 5;
}

int main(void)
{
    int right = 0;

    golay_hw_init(DECODER);
    for (int word = 0; word < WORDS; word++) {
        const uint32_t bits = random_bits();
        const uint8_t message[2] = {(uint8_t)(bits >> 8 & 0xf), (uint8_t)bits};
        uint8_t sent[3], decoded[3];
        int8_t llrs[24];

        golay_hw_encode(DECODER, message, sent);
        for (int i = 0; i < 24; i++)
            llrs[i] = sent[i >> 3] >> (7 - (i & 7)) & 1 ? -8 : 8;
        for (int i = 0; i < 3; i++) {
            const uint32_t position = 8 * (uint32_t)i + (random_bits() & 3);

            llrs[position] = (int8_t)-llrs[position];
        }
        llrs[20 + (bits >> 30)] = 0;
        if (golay_hw_decode_soft(DECODER, llrs, decoded) >= 3)
            right += decoded[0] == sent[0] && decoded[1] == sent[1] && decoded[2] == sent[2];
    }
    right += GOLAY_READ(DECODER, GOLAY_REG_WORDS) == WORDS;
    print(right == WORDS + 1 ? "all words were decoded\n" : "a word was lost\n");
    return 0;
}

/* The processor starts here. The trap of `ebreak` ends the simulation. */
__asm__(".section .text.start, \"ax\"\n.globl _start\n_start: li sp, 0x4000\ncall main\nebreak");
