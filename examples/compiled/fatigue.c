/* Fatigue of a steel tie with an edge crack, under loads of random size.
 *
 *     cc -O2 -o fatigue fatigue.c -lm
 *     ./fatigue DECK REPORT
 *
 * The crack grows by Paris's law, da/dN = C (dK)^3, until the tie breaks or its
 * service ends. The first flaw, the constant C and each day's load are random.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846

static uint64_t state;

/* A 64-bit congruential generator, whose high bits are the good ones. */
static double uniform(void)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(state >> 11) + 0.5) / 9007199254740992.0;
}

static double lognormal(double median, double spread)
{
    double radius = sqrt(-2 * log(uniform()));
    return median * exp(spread * radius * cos(2 * PI * uniform()));
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);
    if (!file) {
        perror(path);
        exit(1);
    }
    return file;
}

/* Reads the positive number on the deck's line that starts with keyword. */
static double card(FILE *deck, const char *keyword)
{
    char line[256], word[32];
    double value;
    rewind(deck);
    while (fgets(line, sizeof line, deck))
        if (sscanf(line, "%31s %lf", word, &value) == 2 && !strcmp(word, keyword) && value > 0)
            return value;
    fprintf(stderr, "the deck needs %s and a positive number\n", keyword);
    exit(1);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: fatigue DECK REPORT\n");
        return 2;
    }
    FILE *deck = open_file(argv[1], "r");
    state = (uint64_t)card(deck, "SEED");
    double area = card(deck, "WIDTH") * card(deck, "THICKNESS");
    double load = card(deck, "LOAD"), cycles = card(deck, "CYCLES");
    double toughness = card(deck, "TOUGHNESS"), days = 365 * card(deck, "YEARS");
    double width = card(deck, "WIDTH") / 1000;
    double crack = lognormal(card(deck, "FLAW") / 1000, 0.4);
    double paris = lognormal(card(deck, "PARIS"), 0.3);
    fclose(deck);

    int day = 0, broken = 0;
    for (; day < days && !broken; day++) {
        double stress = 1000 * lognormal(load, 0.2) / area; /* MPa */
        double intensity = 1.12 * stress * sqrt(PI * crack);
        crack = fmin(width, crack + cycles * paris * pow(intensity, 3));
        broken = intensity > toughness || crack >= width / 2;
    }

    FILE *report = open_file(argv[2], "w");
    fprintf(report, "FATIGUE OF A CRACKED TIE\n\n");
    fprintf(report, "  section = %.1f mm2\n", area);
    fprintf(report, "  service = %.3f years\n", day / 365.0);
    fprintf(report, "  crack   = %.6f mm\n", 1000 * crack);
    fprintf(report, "  broken  = %d\n", broken);
    return fclose(report) != 0;
}
