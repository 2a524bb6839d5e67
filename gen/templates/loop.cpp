// Feeds the beats on standard input to the harness back to back, and writes each beat that comes out.
// Arguments: whether to encode, beats of a word in, beats out, the clocks to wait, and a seed.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "Vharness.h"

#pragma pack(push, 1)
struct Offer { uint8_t data[{{ width // 8 }}], last; uint32_t id; };
struct Result { uint8_t data[{{ width // 8 }}], last; uint16_t user; uint32_t id; int64_t taken_at, given_at; };
#pragma pack(pop)

int main(int, char **argv) {
    const size_t beats_in = atol(argv[2]), beats_out = atol(argv[3]);
    const int64_t patience = atol(argv[4]);
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    std::vector<Offer> offers;
    for (Offer offer; fread(&offer, sizeof offer, 1, stdin);) offers.push_back(offer);

    Verilated::randReset(2);  // every register starts at random
    Verilated::randSeed(atoi(argv[5]));
    Vharness top;
    top.encoding = atoi(argv[1]);
    top.in_ready = 1;
    std::vector<int64_t> taken_at;
    size_t sent = 0, received = 0;
    const size_t expected = offers.size() / beats_in * beats_out;
    for (int64_t now = 0, moved_at = 0; received < expected && now - moved_at <= patience; now++) {
        top.in_rst = now == 0;
        top.in_valid = now > 0 && sent < offers.size();
        memcpy(&top.in_data, offers[sent % offers.size()].data, sizeof(Offer::data));
        top.in_last = offers[sent % offers.size()].last;
        top.in_id = offers[sent % offers.size()].id;
        top.clk = 0;
        top.eval();
        if (top.in_valid && top.out_ready) {
            // An encoder may answer from a message's first beat on, and a decoder only after the last.
            if (sent++ % beats_in == (top.encoding ? 0 : beats_in - 1)) taken_at.push_back(now);
            moved_at = now;
        }
        if (now > 0 && top.out_valid) {
            const size_t word = received++ / beats_out;
            Result result = { {}, top.out_last, top.out_user, top.out_id, word < taken_at.size() ? taken_at[word] : -1, now };
            memcpy(result.data, &top.out_data, sizeof result.data);
            fwrite(&result, sizeof result, 1, stdout);
            moved_at = now;
        }
        top.clk = 1;
        top.eval();
    }
}
