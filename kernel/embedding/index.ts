// A second, small module for static models. Its memory is shared, so that all threads read one table. So it has no
// heap and no static data: only globals, which each instance has for itself.

export { addRows } from './rows';
export { addToTrie, configureTrie } from './trie';
export { configureWordPiece, tokenizeText, tokenizeWord } from './wordpiece';
