# shellcheck shell=bash
# Made by kbztar --generate bash.
_kbztar() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} choices
  # Bash makes three words of --flag=value.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $flag in
    --sort) choices="content name" ;;
    --codec) choices="bzip2 ac lzma auto cm" ;;
    --format) choices="kbz bz2 lz" ;;
    --split) choices="auto none numeric lines columns planes swap repeats tar deflate records markup sequences samples floats code jpeg sqlite gettext indexes" ;;
    --cluster) choices="auto matrix adaptive none" ;;
    --divergence) choices="kl jeffreys" ;;
    --engine) choices="presort divsufsort libbz2" ;;
    --generate) choices="man bash zsh" ;;
    *)
      [[ $word == -* ]] || return 0
      choices="
        -c --create
        -x --extract
        -t --list
        --test
        -d --diff
        --compare
        --explain
        -f --file
        -C --directory
        -T --files-from
        --null
        --verbatim-files-from
        --exclude
        -X --exclude-from
        --exclude-vcs
        --exclude-caches
        --no-recursion
        --recursion
        --wildcards
        --no-wildcards
        -h --dereference
        --one-file-system
        --ignore-failed-read
        --mtime
        --owner
        --group
        --sort
        -j --bzip2
        --force
        --dedup
        --no-dedup
        -0 -1 -2 -3 -4 -5 -6 -7 -8 -9
        --fast
        --best
        --codec
        --thorough
        --extreme
        --parity
        --rsyncable
        --long
        --format
        --window
        --split
        --cluster
        --chunk
        --clusters
        --divergence
        --multi-stream
        --verify
        --no-verify
        --no-sync
        -i --ignore-zeros
        -k --keep-old-files
        --keep-newer-files
        -O --to-stdout
        --strip-components
        -p --preserve-permissions
        --no-same-permissions
        --same-owner
        --no-same-owner
        --numeric-owner
        --base
        --threads
        --memory
        --engine
        -v --verbose
        --json
        --totals
        --quiet
        --help
        --version
        --generate
        -a --auto-compress
        -z --gzip
        -J --xz
        --zstd
        -S --sparse
        --xattrs
        --acls"
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _kbztar kbztar
