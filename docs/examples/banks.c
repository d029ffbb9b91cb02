/* Banks that pay each other. Each has many accounts and a journal that grows, and a payment changes
 * little of either, so the banks announce their changes. */
#include <lockstep/model.h>

static const ls_parameter parameters[] = {
    {"banks", LS_WHOLE, "64", "banks", "", 1, 1e6},
    {"accounts", LS_WHOLE, "16384", "accounts at each bank, of 64 bytes", "", 1, 1e7},
    {"payments", LS_WHOLE, "16", "payments under way for each bank", "", 1, 1e4},
    {"clearing", LS_REAL, "0", "least time that a payment takes", "hours", 0, 1e6},
    {"journal", LS_WHOLE, "0", "if 1, a bank keeps the time of every payment", "", 0, 1},
    {0},
};

typedef struct config {
    uint32_t banks, accounts, payments;
    double clearing;
    bool has_journal;
    ls_lp_type type;
} config;

typedef struct account {
    double latest[8]; /* amounts */
} account;

typedef struct bank {
    uint64_t received;
    double *journal;
    account accounts[];
} bank;

static void pay(ls_lp *lp, double amount)
{
    const config *config = ls_config(lp);
    ls_lp_id to = ls_random_uniform(lp) < 0.25 ? ls_random_below(lp, config->banks) : ls_self(lp);
    ls_send(lp, to, config->clearing + ls_random_exponential(lp, 1), 0, &amount, sizeof amount);
}

static void open_bank(ls_lp *lp, void *state)
{
    (void)state;
    for (uint32_t i = 0; i < ((const config *)ls_config(lp))->payments; i++)
        pay(lp, ls_random_exponential(lp, 100));
}

static void receive(ls_lp *lp, void *state, const ls_event *event)
{
    const config *config = ls_config(lp);
    bank *bank = state;
    account *account = &bank->accounts[ls_random_below(lp, config->accounts)];
    double amount = *(const double *)event->payload;

    ls_will_change(lp, account, sizeof *account);
    for (int i = 7; i > 0; i--)
        account->latest[i] = account->latest[i - 1];
    account->latest[0] = amount;

    bank->received++;
    if (config->has_journal) {
        bank->journal = ls_resize(lp, bank->journal, bank->received * sizeof(double));
        if (bank->journal == NULL)
            return;
        bank->journal[bank->received - 1] = ls_now(lp); /* it is new, so it needs no call */
    }
    ls_observe(lp, 0, amount);
    pay(lp, (amount + account->latest[1]) / 2 + 1);
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"paid", LS_TALLY}, {0}};
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->banks = (uint32_t)ls_parameter_value(builder, "banks");
    config->accounts = (uint32_t)ls_parameter_value(builder, "accounts");
    config->payments = (uint32_t)ls_parameter_value(builder, "payments");
    config->clearing = ls_parameter_value(builder, "clearing");
    config->has_journal = ls_parameter_value(builder, "journal") > 0;
    config->type = (ls_lp_type){"bank", sizeof(bank) + config->accounts * sizeof(account),
                                open_bank, receive, .metrics = metrics};
    ls_add_lps(builder, &config->type, config, "bank", config->banks);
    ls_announce_changes(builder, offsetof(bank, accounts));
    ls_name_event(builder, NULL, 0, "receive");
    ls_link_all(builder, config->clearing);
}

static const ls_model model = {"banks", "banks with large states that pay each other", parameters,
                               1000, build};

LS_PLUGIN(model);
