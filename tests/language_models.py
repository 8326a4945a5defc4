"""Tiny language models with random weights, written as the Hugging Face hub has them."""

import json
import string

import numpy as np

from volition.speller.language.text import frequencies

WIDTH, HEADS, LAYERS = 16, 4, 2


def write_model(folder, kind="llama", words=1500, kept_as="F32", shards=1):
    """Each of the commonest English words has a token, with a space before it. Anything else is spelt."""
    folder.mkdir(parents=True, exist_ok=True)
    pieces = ["<unk>", "<end>", "▁", *string.printable.replace(" ", "")]
    pieces += [f"▁{word}" for word in list(frequencies("en"))[:words] if "'" not in word]
    flags = dict.fromkeys(("single_word", "lstrip", "rstrip", "normalized"), False)
    spaces = {"type": "Metaspace", "replacement": "▁", "prepend_scheme": "never", "split": True}
    tokenizer = {
        "version": "1.0",
        "added_tokens": [{"id": 1, "content": "<end>", "special": True, **flags}],
        "pre_tokenizer": spaces,
        "decoder": spaces,
        "model": {
            "type": "Unigram",
            "unk_id": 0,
            "vocab": [[piece, -99.0 if piece == "<end>" else -1.0] for piece in pieces],
        },
    }
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    config, shapes = _gpt2(len(pieces)) if kind == "gpt2" else _llama(kind, len(pieces))
    (folder / "config.json").write_text(json.dumps({"model_type": kind, "vocab_size": len(pieces), **config}))
    rng = np.random.RandomState(0)  # Its numbers are the same in every release of NumPy.
    weights = {name: rng.normal(0, 0.6, shape).astype("<f4") for name, shape in shapes.items()}
    files = [f"model-{n}.safetensors" for n in range(shards)] if shards > 1 else ["model.safetensors"]
    places = {name: files[number % shards] for number, name in enumerate(weights)}
    for file in files:
        _write_tensors(folder / file, {name: weights[name] for name in places if places[name] == file}, kept_as)
    if shards > 1:
        (folder / "model.safetensors.index.json").write_text(json.dumps({"metadata": {}, "weight_map": places}))
    return folder


def _gpt2(tokens):
    shapes = {
        "wte.weight": (tokens, WIDTH),
        "wpe.weight": (1024, WIDTH),
        "ln_f.weight": (WIDTH,),
        "ln_f.bias": (WIDTH,),
    }
    parts = {"ln_1": (WIDTH,), "ln_2": (WIDTH,), "attn.c_attn": (WIDTH, 3 * WIDTH), "attn.c_proj": (WIDTH, WIDTH)}
    parts |= {"mlp.c_fc": (WIDTH, 4 * WIDTH), "mlp.c_proj": (4 * WIDTH, WIDTH)}
    for layer in range(LAYERS):
        for name, shape in parts.items():
            shapes |= {f"h.{layer}.{name}.weight": shape, f"h.{layer}.{name}.bias": shape[-1:]}
    return {"n_layer": LAYERS, "n_head": HEADS, "n_embd": WIDTH}, {f"transformer.{k}": v for k, v in shapes.items()}


def _llama(kind, tokens):
    head, shared = WIDTH // HEADS, WIDTH // 2
    parts = {"input_layernorm": (WIDTH,), "post_attention_layernorm": (WIDTH,), "mlp.down_proj": (WIDTH, 24)}
    parts |= {"mlp.gate_proj": (24, WIDTH), "mlp.up_proj": (24, WIDTH)}
    parts |= {f"self_attn.{part}_proj": (WIDTH if part in "qo" else shared, WIDTH) for part in "qkvo"}
    if kind == "qwen3":
        parts |= {"self_attn.q_norm": (head,), "self_attn.k_norm": (head,)}
    shapes = {
        "model.embed_tokens.weight": (tokens, WIDTH),
        "model.norm.weight": (WIDTH,),
        "lm_head.weight": (tokens, WIDTH),
    }
    for layer in range(LAYERS):
        shapes |= {f"model.layers.{layer}.{name}.weight": shape for name, shape in parts.items()}
        if kind == "qwen2":
            shapes |= {f"model.layers.{layer}.self_attn.{p}_proj.bias": (WIDTH if p == "q" else shared,) for p in "qkv"}
    config = {"hidden_size": WIDTH, "intermediate_size": 24, "num_hidden_layers": LAYERS, "head_dim": head}
    return config | {"num_attention_heads": HEADS, "num_key_value_heads": 2, "rope_theta": 500.0}, shapes


def _write_tensors(path, tensors, kept_as):
    header, data = {"__metadata__": {"format": "pt"}}, b""
    for name, values in tensors.items():
        stored = {"F32": values, "F16": values.astype("<f2"), "BF16": (values.view("<u4") >> 16).astype("<u2")}[kept_as]
        header[name] = {"dtype": kept_as, "shape": values.shape, "data_offsets": [len(data), len(data) + stored.nbytes]}
        data += stored.tobytes()
    text = json.dumps(header).encode()
    path.write_bytes(len(text).to_bytes(8, "little") + text + data)
