# shellcheck shell=bash
_kbzip() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} choices
  # Bash makes three words of --flag=value.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $flag in
    --format) choices="kbz bz2 lz" ;;
    --codec) choices="bzip2 ac lzma auto" ;;
    --split) choices="auto none numeric lines columns planes swap repeats" ;;
    --cluster) choices="auto matrix adaptive none" ;;
    --divergence) choices="kl jeffreys" ;;
    --engine) choices="presort divsufsort libbz2" ;;
    *)
      [[ $word == -* ]] || return 0
      choices="--compress --decompress --test --stdout --keep --force --fast --best --threads --memory --verify
        --no-verify --quiet --verbose --help --version --format --codec --split --cluster --chunk --clusters
        --divergence --window --engine --info --json --csv --range --recover --compare --report
        --ignore-trailing-garbage="
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _kbzip kbzip kbzip2
