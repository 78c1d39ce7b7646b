/* Counts the frames that libltc finds in the first channel of a sound file.
 * Usage: libltc_count FILE SAMPLES_PER_FRAME */
#include <ltc.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>

#define BLOCK_FRAMES 4096
#define QUEUE_LENGTH 256

static long long drain(LTCDecoder *decoder) {
    long long words = 0;
    LTCFrameExt word;
    while (ltc_decoder_read(decoder, &word)) words++;
    return words;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fprintf(stderr, "usage: %s FILE SAMPLES_PER_FRAME\n", argv[0]);
        return 2;
    }
    SF_INFO format = {0};
    SNDFILE *sound = sf_open(argv[1], SFM_READ, &format);
    if (!sound) {
        fprintf(stderr, "%s: %s\n", argv[1], sf_strerror(NULL));
        return 2;
    }
    LTCDecoder *decoder = ltc_decoder_create(atoi(argv[2]), QUEUE_LENGTH);
    float *block = calloc((size_t)BLOCK_FRAMES * format.channels, sizeof *block);
    if (!decoder || !block) return 2;

    long long words = 0;
    ltc_off_t position = 0;
    sf_count_t length;
    while ((length = sf_readf_float(sound, block, BLOCK_FRAMES)) > 0) {
        for (sf_count_t at = 1; format.channels > 1 && at < length; at++)
            block[at] = block[at * format.channels];
        ltc_decoder_write_float(decoder, block, length, position);
        position += length;
        words += drain(decoder);
    }
    printf("%lld\n", words);
    return 0;
}
