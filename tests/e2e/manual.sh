#!/usr/bin/env bash
# The manual agrees with the examples, the headers and the program, and its links lead somewhere.
# The tests called test_the_manual_* also serve for an installed copy, whose folder MANUAL names.
# shellcheck source=tests/e2e/harness.sh
. "$(dirname "$0")/harness.sh"

MANUAL=${MANUAL:-$SOURCE/docs}
FENCE='```'

# blocks LANGUAGE PAGE ; prints the page's fenced blocks in that language
blocks() { sed -n "/^$FENCE$1\$/,/^$FENCE\$/{ /^$FENCE/!p }" "$2"; }

# prose PAGE ; prints all but its fenced blocks
prose() { sed "/^ *$FENCE/,/^ *$FENCE\$/d" "$1"; }

# links PAGE ; prints the target of each link and picture that is not on the web
links() { prose "$1" | grep -o '\]([^)]*)' | sed -E 's/^..(.*).$/\1/; /^https?:/d' || true; }

# anchors PAGE ; prints the name by which a link finds each heading
anchors() { prose "$1" | LC_ALL=C sed -nE '/^#+ /{ s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; s/.*/\L&/p }'; }

# check_links PAGE...
check_links() {
    local page link file anchor
    local -A headings
    for page; do
        [ -f "$page" ] || die "there is no page $page"
        while read -r link; do
            IFS='#' read -r file anchor <<<"$link"
            file=${page%/*}/${file:-${page##*/}}
            [ -e "$file" ] || die "$page links to $link, which is not there"
            [ -n "$anchor" ] || continue
            : "${headings[$file]:=$(anchors "$file" | xargs)}"
            [[ " ${headings[$file]} " == *" $anchor "* ]] || die "$page links to $link, which is no heading"
        done < <(links "$page")
    done
}

# check_output COMMAND SHOWN ; in SHOWN, ... stands for any text
check_output() {
    local pattern
    eval "$1" >out </dev/null
    # shellcheck disable=SC2001 # each character that is special in a pattern gets a backslash
    pattern=$(sed 's/[][\\*?(]/\\&/g; s/\.\.\./*/g' <<<"$2")
    # shellcheck disable=SC2053
    [[ $(cat out) == $pattern ]] || die "'$1' printed:"$'\n'"$(cat out)"$'\n'"but the manual shows:"$'\n'"$2"
}

# check_console PAGE ; runs each line that starts with "$ " in its console blocks
check_console() {
    local line command='' shown=''
    export LC_ALL=C.UTF-8 # for the bars
    mkdir -p build
    ln -sf "$LOCKSTEP" build/lockstep
    ln -sf -t . "$SOURCE"/{core,docs,traces}
    while IFS= read -r line; do
        if [[ $line == '$ '* ]]; then
            [ -z "$command" ] || check_output "$command" "$shown"
            command=${line#'$ '} shown=''
        else
            shown+=$line$'\n'
        fi
    done < <(blocks console "$1")
    [ -n "$command" ] || die "$1 shows no command"
    check_output "$command" "$shown"
}

# Prints the macros and declarations of the C on standard input, sorted, one on each line. It leaves
# out comments, layout, and what serves only the compiler.
declarations() {
    sed -zE 's:/\*([^*]|\*+[^*/])*\*+/::g; s/\\\n//g' >code
    {
        grep '^#define' code | grep -vE '^#define (LOCKSTEP_|LS_(API|EXTERN) |LS_(PRINTF|PLUGIN|POOL_PLUGIN)\()'
        grep -vE '^(#|extern "C" \{$|\}$)' code | tr '\n' ' ' |
            sed -E 's/LS_API | LS_PRINTF\([0-9]\)| __attribute__\(\([a-z]+\)\)//g; s/ *([^;{]*(\{[^}]*\})?[^;{]*;) */\1\n/g'
    } | tr -s ' ' | sort
}

test_the_tutorial_lists_the_examples_whole() {
    blocks c "$MANUAL/tutorial.md" >listed
    cat "$EXAMPLES"/{desk,breaks,offices,calls}.c >examples
    diff --ignore-blank-lines examples listed
}

test_the_page_on_pool_plugins_lists_the_example_whole() {
    blocks c "$MANUAL/pool-plugins.md" | diff "$EXAMPLES/caches.c" -
}

test_the_tutorial_shows_what_its_commands_print() { check_console "$MANUAL/tutorial.md"; }

# The pages that are not named here show timings, or what one machine can do.
test_other_pages_show_what_their_commands_print() {
    local page
    for page in analysis breathing json mapping network-files pool-plugins protocols results state-saving; do
        check_console "$MANUAL/$page.md"
    done
}

# shellcheck disable=SC2317 # the page's commands call them
test_the_page_on_ross_shows_what_its_commands_print() {
    mkdir build
    ln -s "$BUILD/ross" build
    ln -s "$BUILD/depots" .
    mpirun() { "${MPIRUN[@]}" "$@"; }
    [ -z "$SANITIZE" ] || mpicc() { command mpicc "-fsanitize=$SANITIZE" "$@"; }
    check_console "$MANUAL/ross.md"
}

test_the_api_reference_declares_what_the_headers_do() {
    cat "$SOURCE"/core/include/lockstep/*.h | declarations >declared
    blocks c "$MANUAL/api.md" | declarations >documented
    has declared "double ls_now(const ls_lp *lp);"
    diff declared documented
}

test_the_manual_has_an_index_of_every_page() {
    local page
    for page in "$MANUAL"/*.md; do
        [ "$page" = "$MANUAL/README.md" ] || has "$MANUAL/README.md" "](${page##*/})"
    done
}

test_the_manual_has_no_dead_link() { check_links "$MANUAL"/*.md; }

test_the_readmes_lead_to_every_page_and_have_no_dead_link() {
    local page
    for page in "$SOURCE"/docs/*.md; do
        has "$SOURCE/README.md" "](docs/${page##*/})"
    done
    check_links "$SOURCE"/{,traces/,tests/released/}README.md
}

test_the_source_cites_only_pages_that_exist() {
    local page
    grep -rhoIE 'docs/[A-Za-z-]+\.md' "$SOURCE"/{analysis,backends,core,probes,tests} | sort -u >cited
    while read -r page; do
        [ -e "$SOURCE/$page" ] || die "the source cites $page, which is not there"
    done <cited
}

run_tests
